export async function bundleCImporter() {
  return { metafile: { inputs: {} } };
}
