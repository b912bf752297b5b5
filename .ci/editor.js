export async function bundleLanguageServer() {
  return { metafile: { inputs: {} } };
}
