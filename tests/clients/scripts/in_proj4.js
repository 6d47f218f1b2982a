// Takes cases.json to ISN93 with proj4js.
const fs = require("fs");
const proj4 = require("proj4");

const isn93 =
  "+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 +x_0=500000 +y_0=500000 +ellps=GRS80";
const results = JSON.parse(fs.readFileSync("cases.json")).map(({ form, text, points }) => {
  try {
    const transform = proj4(form === "projjson" ? JSON.parse(text) : text, isn93);
    return points.map((point) => transform.forward(point));
  } catch {
    return null;
  }
});
fs.writeFileSync("results.json", JSON.stringify(results));
