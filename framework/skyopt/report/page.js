// Each plot is followed by its figure as JSON.
for (const plot of document.querySelectorAll(".plot")) {
  const figure = JSON.parse(plot.nextElementSibling.textContent);
  Plotly.newPlot(plot, { ...figure, config: { responsive: true, displaylogo: false } });
}
