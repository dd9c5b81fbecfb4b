// Rows of a form that can be added and removed.
import { arrange, button, h } from "../lib/dom.js";

/**
 * @template {{element: HTMLElement}} Row
 * @typedef {ReturnType<typeof rowList<Row>>} RowList
 */

/**
 * @template {{element: HTMLElement}} Row
 * @param {string} noun names the rows, as "Rule 1", and the button
 * @param {(remove: () => void) => Row} blank makes the row that the button adds
 * @param {() => void} changed
 * @param {string} [label] of the button
 */
export function rowList(noun, blank, changed, label = `Add a ${noun.toLowerCase()}`) {
  /** @type {Row[]} */
  const rows = [];
  const list = h("div", { class: "stack" });

  /** @param {(remove: () => void) => Row} create */
  function add(create) {
    const row = create(() => {
      rows.splice(rows.indexOf(row), 1);
      changed();
      more.focus();
    });
    rows.push(row);
    return row;
  }

  function show() {
    rows.forEach((row, i) => (row.element.ariaLabel = `${noun} ${i + 1}`));
    arrange(
      list,
      rows.map(({ element }) => element),
    );
  }

  const more = button(label, () => {
    const { element } = add(blank);
    changed();
    element.querySelector("input")?.focus();
  });
  return { rows, add, show, more, content: [list, h("div", {}, more)] };
}
