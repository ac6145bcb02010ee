// The files of a drop, with those that are in its folders.

// Other files that a camera's or a computer's folder has are no part of a take.
const OF_A_TAKE =
  /\.(midi?|csv|musicxml|mxl|xml|hands2midi|mp4|m4v|mov|mkv|webm|avi|wmv|mts|m2ts|mpe?g|3gp|wav|aiff?|flac|mp3|m4a|ogg|opus)$/i;

/**
 * Must be called while the drop is being handled.
 * @param {DataTransfer} transfer
 * @returns {Promise<File[]>}
 */
export async function droppedFiles(transfer) {
  const items = [...transfer.items].filter(({ kind }) => kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory
      ? within(/** @type {FileSystemDirectoryEntry} */ (entry))
      : (item.getAsFile() ?? []);
  });
  return (await Promise.all(found)).flat();
}

/** @param {FileSystemDirectoryEntry} folder */
async function within(folder) {
  const [reader, files] = [folder.createReader(), /** @type {File[]} */ ([])];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((resolve) => reader.readEntries(resolve, () => resolve([])));
    if (!entries.length) return files;
    for (const entry of entries) {
      if (!entry.isFile || entry.name.startsWith(".") || !OF_A_TAKE.test(entry.name)) continue;
      const file = /** @type {FileSystemFileEntry} */ (entry);
      files.push(
        ...(await new Promise((resolve) =>
          file.file(
            (own) => resolve([own]),
            () => resolve([]),
          ),
        )),
      );
    }
  }
}
