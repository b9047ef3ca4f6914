const plotSettings = {
  responsive: true,
  displaylogo: false,
  typesetMath: false,
  // Plotly would otherwise offer a button that uploads the figure's data.
  showSendToCloud: false,
  modeBarButtonsToRemove: ["toImage", "select2d", "lasso2d"],
};

// Over one to three decades plotly labels every digit, and the labels run into each other.
// Fewer ticks make it label 1, 2 and 5 alone.
function spaceLogTicks(plot) {
  const axis = plot._fullLayout.xaxis;
  if (axis?.dtick !== "D1") return plot;
  const decades = Math.abs(axis.range[1] - axis.range[0]);
  return Plotly.relayout(plot, { "xaxis.nticks": Math.floor(decades / 0.31) });
}

document.querySelectorAll(".plot").forEach((plot, index) => {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  Plotly.newPlot(plot, data, layout, plotSettings)
    .then(spaceLogTicks)
    .then(() => (plot.dataset.drawn = "yes"));
  for (const button of plot.parentElement.querySelectorAll(".save button")) {
    button.addEventListener("click", () =>
      Plotly.downloadImage(plot, {
        format: button.textContent.toLowerCase(),
        filename: `figure-${index + 1}`,
        width: plot.clientWidth,
        height: plot.clientHeight,
        scale: 3,
      }),
    );
  }
});
