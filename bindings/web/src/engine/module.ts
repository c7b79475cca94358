import address from "../../generated/engine_bg.wasm?url";

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Streaming insists on a type that not every host sends.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** Compiled once, so that a worker which replaces a stopped one starts at once. */
export const compiled: Promise<WebAssembly.Module> = compile();
