// Requests to the `lapwing listen` program, which alone knows which sound is which.

/** Fetches `url`, posting `body` as JSON if there is one. Throws an error that a listener can read. */
export async function request(url, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(url, body && post).catch(() => {
    throw new Error("The program is not running. Your earlier answers are saved: run the same command again to go on.");
  });
  if (!response.ok) throw Object.assign(new Error(await response.text()), { outOfDate: response.status === 409 });
  return response;
}

export const requestJson = async (url, body) => (await request(url, body)).json();
