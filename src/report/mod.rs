//! Reports that print both as terminal text and as one self-contained HTML page.
