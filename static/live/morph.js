// Changes an element's contents in place, so that focus and selected text survive a refresh.
// Siblings are matched by tag and id, and otherwise in order.

// Returns whether the contents came out equal to those wanted, which are left as they were.
export function morph(element, wanted) {
  const { anchorNode, focusNode } = getSelection();
  morphChildren(element, wanted, [document.activeElement, anchorNode, focusNode]);
  const [have, want] = [element.childNodes, wanted.childNodes];
  return have.length === want.length && [...have].every((node, at) => node.isEqualNode(want[at]));
}

const keyOf = (node) => `${node.nodeName} ${node.id ?? ""}`;

function morphChildren(parent, wanted, inUse) {
  const spare = new Map();
  for (const node of parent.childNodes) {
    if (!spare.has(keyOf(node))) spare.set(keyOf(node), []);
    spare.get(keyOf(node)).push(node);
  }
  const children = [...wanted.childNodes].map((want) => {
    const node = spare.get(keyOf(want))?.shift();
    if (!node) return document.importNode(want, true);
    if (!node.isEqualNode(want)) morphNode(node, want, inUse);
    return node;
  });
  for (const node of [...spare.values()].flat()) node.remove();

  // Moving a node drops its focus and selection, so the others move around one that is in use.
  let next = parent.firstChild;
  for (const node of children) {
    const stays = node === next || (inUse.some((used) => node.contains(used)) && follows(node, next));
    if (stays) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

const follows = (node, other) => other?.compareDocumentPosition(node) & Node.DOCUMENT_POSITION_FOLLOWING;

function morphNode(node, want, inUse) {
  if (node.nodeType !== Node.ELEMENT_NODE) {
    node.nodeValue = want.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!want.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of want.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  morphChildren(node, want, inUse);
}
