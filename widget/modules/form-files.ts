/** Stands in where the browser refuses IndexedDB, and answers before a write to it has ended. */
const memory = new Map<string, File[]>()

const finished = <Result>(request: IDBRequest<Result>): Promise<Result> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = reject
  })

async function inStore<Result>(use: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result | undefined> {
  try {
    const opening = indexedDB.open('moothall')
    opening.onupgradeneeded = () => opening.result.createObjectStore('files')
    return await finished(use((await finished(opening)).transaction('files', 'readwrite').objectStore('files')))
  } catch {}
}

/** A draft's files, which `localStorage` cannot hold. With no files, it forgets them. */
export function keepFiles(id: string, files: File[]): void {
  memory.set(id, files)
  void inStore<unknown>((store) => (files[0] ? store.put(files, id) : store.delete(id)) as IDBRequest)
}

/** Files that were chosen meanwhile are newer than the draft's. */
export async function restoreFiles(id: string, field: HTMLInputElement): Promise<void> {
  const files = memory.get(id) ?? (await inStore<File[] | undefined>((store) => store.get(id))) ?? []
  if (!field.value) chooseFiles(field, files)
}

function chooseFiles(field: HTMLInputElement, files: File[]): void {
  const all = new DataTransfer()
  for (const file of files) all.items.add(file)
  field.files = all.files
}

/** Pasted and dropped files join those chosen in the form's file field, where it has one. */
function addFiles(event: ClipboardEvent | DragEvent): void {
  const field = (event.target as Element).closest('form')?.querySelector<HTMLInputElement>('[type=file]')
  const transfer = 'clipboardData' in event ? event.clipboardData : event.dataTransfer
  // Office programs put a picture of copied text beside the text itself.
  if (!field || !transfer?.types.includes('Files') || transfer.types.includes('text/rtf')) return
  event.preventDefault()
  if (event.type === 'dragover') return
  chooseFiles(field, [...(field.files ?? []), ...transfer.files])
  field.dispatchEvent(new Event('input', { bubbles: true }))
}

export function takePastedFiles(box: HTMLElement): void {
  for (const name of ['paste', 'drop', 'dragover'] as const) box.addEventListener(name, addFiles)
}
