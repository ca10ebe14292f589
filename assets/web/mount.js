// The one Streamlit component. It loads the module that the data names, and hands it the data.

const mounted = new WeakMap();
// Calls wait on one promise, since two imports of a module can end in either order, and old data would then win.
const imports = {};

export default async function mount({ data, parentElement, setTriggerValue }) {
  const address = (folder, file) => new URL(data.folders[folder] + file, document.baseURI).href;
  const module = await (imports[data.module] ??= import(address("web", `${data.module}.js`)));
  if (!mounted.has(parentElement)) mounted.set(parentElement, module.default(parentElement, address));
  const widget = mounted.get(parentElement);
  widget.update(data, (message) => setTriggerValue("message", message));
  // Streamlit also cleans up after a call that newer data overtook, while the widget is still in use.
  return () => {
    if (parentElement.isConnected) return;
    widget.destroy?.();
    mounted.delete(parentElement);
  };
}
