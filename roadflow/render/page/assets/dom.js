// Making elements. Text enters the page only here, and only through textContent.

const byId = (id) => document.getElementById(id);

function fillIn(node, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (Array.isArray(content)) node.append(...content.filter(Boolean));
  else node.textContent = content;
  return node;
}

/** An HTML element with either text or a list of elements in it. */
function element(tag, content = "", attributes = {}) {
  return fillIn(document.createElement(tag), attributes, content);
}

function svg(tag, attributes = {}, content = "") {
  return fillIn(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);
}

function button(text, action, attributes = {}) {
  const made = element("button", text, { type: "button", class: "plain", ...attributes });
  made.addEventListener("click", action);
  return made;
}
