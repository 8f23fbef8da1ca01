const menus = [...document.querySelectorAll("#filters select")];
const findings = [...document.querySelectorAll("#others article")].map((element) => ({
  element,
  facets: JSON.parse(element.dataset.facets),
}));

function filter() {
  for (const { element, facets } of findings) {
    element.hidden = menus.some(
      (menu) => menu.selectedIndex > 0 && !facets[menu.name].includes(menu.value),
    );
  }
  const shown = findings.filter(({ element }) => !element.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${findings.length} shown`;
}

if (findings.length) {
  document.getElementById("filters").hidden = false;
  menus.forEach((menu) => menu.addEventListener("change", filter));
  filter();
}
