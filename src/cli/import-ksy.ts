export async function importKsy(_files: string[], _options: object): Promise<void> {}
