/** The first use of each Intl class reads its list of locales, which would add a twentieth to the time to start. */
export function onFirstUse<Value>(make: () => Value): () => Value {
  let made: Value | undefined
  return () => (made ??= make())
}

const collator = onFirstUse(() => new Intl.Collator('en', { numeric: true }))

/** Puts "page 2" before "page 10". */
export function naturalOrder(a: string, b: string): number {
  return collator().compare(a, b)
}

const MAX_REMEMBERED = 2000

/** Keeps a function's results. Intl is slow, and a page asks it for the same few numbers and days again and again. */
export function remembered<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>()
  return (key) => {
    let value = made.get(key)
    if (value === undefined) {
      if (made.size >= MAX_REMEMBERED) made.clear()
      value = make(key)
      made.set(key, value)
    }
    return value
  }
}
