// Building elements and keeping them current. Text only ever becomes text nodes, never markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/** @param {(Child | Child[])[]} children */
const present = (children) => children.flat().flatMap((child) => (child ? [child] : []));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] a function listens to the event of that name
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name, value);
    } else if (value !== false && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  element.append(...present(children));
  return element;
}

/**
 * Replaces the children unless they would look the same, which spares focus and selected text.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
  const fresh = h("div", {}, ...children).childNodes;
  const old = parent.childNodes;
  if (fresh.length !== old.length || [...fresh].some((node, i) => !node.isEqualNode(old[i]))) {
    parent.replaceChildren(...fresh);
  }
}

/**
 * Makes these the children. Those that stay in order are not moved, so they keep the focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  [...parent.children].filter((child) => !wanted.has(child)).forEach((child) => child.remove());
  children.forEach((child, i) => {
    if (parent.children[i] !== child) {
      parent.insertBefore(child, parent.children[i] ?? null);
    }
  });
}

/**
 * Keeps one view per item among the children of `parent`, from one call of `show` to the next.
 * @template Item
 * @template {{element: Element, update: (item: Item) => void}} View
 * @param {Element} parent
 * @param {(item: Item) => unknown} keyOf
 * @param {(item: Item) => View} create
 */
export function keyedList(parent, keyOf, create) {
  /** @type {Map<unknown, View>} */
  let views = new Map();
  return {
    views: () => [...views.values()],
    /** @param {Item[]} items */
    show(items) {
      views = new Map(items.map((item) => [keyOf(item), views.get(keyOf(item)) ?? create(item)]));
      items.forEach((item) => views.get(keyOf(item))?.update(item));
      arrange(
        parent,
        [...views.values()].map((view) => view.element),
      );
    },
  };
}

/**
 * @param {string} label
 * @param {(event: Event) => unknown} click
 * @param {Attributes} [attributes]
 */
export const button = (label, click, attributes = {}) =>
  h("button", { type: "button", click, ...attributes }, label);

/**
 * @param {string} title
 * @param {Child[]} tools shown beside the title
 * @param {...(Child | Child[])} children
 */
export function section(title, tools, ...children) {
  const heading = h("h2", { tabindex: -1 }, title);
  const head = h("header", {}, heading, h("div", { class: "tools" }, tools));
  return h("section", { "aria-label": title }, head, ...children);
}

/**
 * A table that scrolls by itself where it is too wide.
 * @param {string} label
 * @param {...Child} parts
 */
export function table(label, ...parts) {
  const attributes = { class: "table", role: "group", "aria-label": label, tabindex: 0 };
  return h("div", attributes, h("table", {}, ...parts));
}

/** @param {Child[]} titles */
export const headings = (titles) =>
  h(
    "tr",
    {},
    titles.map((title) => h("th", { scope: "col" }, title)),
  );
