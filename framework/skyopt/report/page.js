// Without the button that would upload the user's data to Plotly's service.
const config = {
  responsive: true,
  displaylogo: false,
  showSendToCloud: false,
  toImageButtonOptions: { format: "svg" },
  modeBarButtonsToRemove: ["select2d", "lasso2d"],
};
// Each plot is followed by its figure as JSON.
for (const plot of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  Plotly.newPlot(plot, { ...figure, config });
}
