// What the pages need beyond the theme's own scripts. It runs before MathJax starts.

// A wide equation would push its number out of sight. On a phone it could not shrink enough.
function shrinkWideEquations() {
  const blocks = [...document.querySelectorAll("div.math")];
  const scales = blocks.map(block => block.clientWidth / block.scrollWidth);
  blocks.forEach((block, k) => { if (scales[k] < 1) block.style.fontSize = `${0.98 * scales[k]}em`; });
}

if (window.MathJax && innerWidth <= 600) {
  MathJax.chtml = { displayAlign: "left" };
} else if (window.MathJax) {
  MathJax.startup = { pageReady: () => MathJax.startup.defaultPageReady().then(shrinkWideEquations) };
}
