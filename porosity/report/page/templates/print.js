function fitToPaper() {
  const paperWidth = 700;
  const main = document.querySelector("main");
  main.style.setProperty("--screen-width", `${main.offsetWidth}px`);
  main.style.setProperty("--print-zoom", Math.min(paperWidth / main.offsetWidth, 1));
}

// Plotly paints a 3D view in an animation frame, which a print may not wait for.
function paintScenes() {
  for (const plot of document.querySelectorAll(".plot")) {
    plot._fullLayout?.scene?._scene?.glplot?.redraw();
  }
}

window.addEventListener("beforeprint", fitToPaper);
window.addEventListener("beforeprint", paintScenes);
