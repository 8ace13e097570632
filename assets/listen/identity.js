// @ts-check
// Who is listening. A tab keeps its own listener's id, and the browser all that it has seen, to offer them again.

const MOST_REMEMBERED = 50;

/** @returns {string[]} */
export function knownIds() {
  const linked = location.hash.match(/^#([0-9a-f]+)$/)?.slice(1) ?? [];
  return [...linked, ...JSON.parse(localStorage.getItem("listeners") ?? "[]")];
}

/** @returns {string | null} */
export const currentId = () => sessionStorage.getItem("listener");

/** @param {string} id */
export function adoptId(id) {
  sessionStorage.setItem("listener", id);
  localStorage.setItem("listeners", JSON.stringify([...new Set([id, ...knownIds()])].slice(0, MOST_REMEMBERED)));
  // The address may be passed on, and must not take this listener's test with it.
  history.replaceState(null, "", location.pathname);
}

export const dropId = () => sessionStorage.removeItem("listener");

/**
 * The address of something of the current listener's. It is relative, as the page may lie under any path.
 * @param {string} path
 * @returns {string}
 */
export const ownUrl = (path) => `.${path}?test=${currentId()}`;
