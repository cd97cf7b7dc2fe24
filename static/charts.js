// Draws each chart that facilities/web/charts.py describes.
(() => {
  const styles = getComputedStyle(document.documentElement);
  const token = (name) => styles.getPropertyValue(`--${name}`).trim();
  const DASHES = [[], [7, 3], [2, 2]]; // lines differ in more than color

  Chart.defaults.font.family = styles.fontFamily;
  Chart.defaults.color = token("muted");

  const marks = {
    id: "marks",
    beforeDatasetsDraw({ ctx, chartArea, scales }, _, options) {
      for (const [color, value] of Object.entries(options.at ?? {})) {
        const y = scales.y.getPixelForValue(value);
        ctx.save();
        ctx.strokeStyle = token(color);
        ctx.setLineDash([4, 4]);
        ctx.beginPath();
        ctx.moveTo(chartArea.left, y);
        ctx.lineTo(chartArea.right, y);
        ctx.stroke();
        ctx.fillStyle = token("muted");
        ctx.font = `11px ${styles.fontFamily}`;
        ctx.fillText(color, chartArea.right + 6, y + 4);
        ctx.restore();
      }
    },
  };

  // A forecast is dashed, with hollow points, inside its range.
  function forecast(series) {
    const color = token(series.color);
    const edge = (side) => ({
      label: "", data: series.ranges.map((range) => range?.[side] ?? null), spanGaps: true,
      borderWidth: 0, pointRadius: 0, pointHoverRadius: 0, backgroundColor: `${color}26`,
    });
    const line = {
      label: series.label, data: series.values, ranges: series.ranges, spanGaps: true, clip: false,
      borderColor: color, borderWidth: 2, borderDash: [3, 2], pointRadius: 3.5, backgroundColor: token("paper"),
    };
    return [line, edge(0), { ...edge(1), fill: "-1" }];
  }

  function told({ dataset, dataIndex, formattedValue }, unit) {
    const range = dataset.ranges?.[dataIndex];
    return `${dataset.label}: ${formattedValue}${unit}${range ? ` (${range.join(" to ")}${unit})` : ""}`;
  }

  function dataset(series, index, chart) {
    const color = token(series.color);
    const common = { label: series.label, data: series.values, backgroundColor: color };
    if (chart.kind === "stack") return { ...common, barPercentage: 1, categoryPercentage: 0.88 };
    const points = series.point_colors?.map((name) => token(name ?? series.color));
    const isAlone = ({ dataIndex: at }) => series.values[at - 1] == null && series.values[at + 1] == null;
    return {
      ...common, clip: false, borderColor: color, borderWidth: points ? 1.5 : 2,
      borderDash: DASHES[index % DASHES.length],
      pointRadius: points ? 4.5 : (context) => (isAlone(context) ? 2.5 : 0),
      pointBackgroundColor: points ?? color, pointBorderColor: points ?? color,
    };
  }

  function draw(canvas) {
    const chart = JSON.parse(document.getElementById(canvas.dataset.chart).textContent);
    const stacked = chart.kind === "stack";
    const few = stacked && chart.labels.length <= 8; // bars that each need their name
    const unit = chart.unit ?? "";
    new Chart(canvas, {
      type: stacked ? "bar" : "line",
      data: { labels: chart.labels, datasets: chart.series.flatMap((s, i) => (s.ranges ? forecast(s) : dataset(s, i, chart))) },
      plugins: [marks],
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false },
        layout: { padding: { top: 6, right: chart.marks ? 46 : 4 } },
        plugins: {
          marks: { at: chart.marks },
          legend: {
            display: !chart.series[0].point_colors, position: "bottom",
            labels: stacked ? { boxWidth: 12 } : { boxWidth: 24, boxHeight: 0, filter: (item) => item.text },
          },
          tooltip: { filter: (item) => item.dataset.label, callbacks: { label: (item) => told(item, unit) } },
        },
        scales: {
          x: { stacked, grid: { display: false }, ticks: few ? { autoSkip: false } : { maxRotation: 0, autoSkipPadding: 24 } },
          y: {
            stacked, beginAtZero: !unit, min: chart.limits?.[0], max: chart.limits?.[1],
            grid: { color: token("wash") },
            ticks: { precision: 0, maxTicksLimit: 7, callback: (value) => `${value}${unit}` },
          },
        },
      },
    });
  }

  function drawAll() {
    for (const drawn of Object.values(Chart.instances)) if (!drawn.canvas?.isConnected) drawn.destroy();
    for (const canvas of document.querySelectorAll("[data-chart]")) if (!Chart.getChart(canvas)) draw(canvas);
  }

  drawAll();
  document.addEventListener("htmx:afterSwap", drawAll);
})();
