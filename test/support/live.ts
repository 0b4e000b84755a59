import { onTestFinished, vi } from 'vitest'

/**
 * Reads an event stream as the widget does. `events` holds each piece of news, `waiting()` the ids that the button
 * would count, and `next()` waits for an event that has not been taken yet.
 */
export async function watchNews({ url }, params, headers = {}) {
  const leaving = new AbortController()
  onTestFinished(() => leaving.abort())
  const response = await fetch(`${url}/widget/events?${new URLSearchParams(params)}`, {
    headers,
    signal: leaving.signal,
  })
  let comments = []
  let taken = 0
  const reader = {
    response,
    events: [],
    ended: false,
    leave: () => leaving.abort(),
    waiting: () => comments.flatMap(([id, version]) => (version > params.since ? id : [])).sort((a, b) => a - b),
    async next() {
      await vi.waitUntil(() => reader.events.length > taken, { timeout: 20_000, interval: 10 })
      return reader.events[taken++]
    },
  }
  async function listen() {
    let text = ''
    for await (const piece of response.body.pipeThrough(new TextDecoderStream())) {
      const whole = (text + piece).split('\n\n')
      text = whole.pop()
      for (const event of whole.filter((each) => each.startsWith('event: news\n'))) {
        const news = JSON.parse(event.slice(event.indexOf('{')))
        comments = [...comments.filter(([, version]) => version <= news.after), ...news.comments]
        reader.events.push(news)
      }
    }
    reader.ended = true
  }
  if (response.ok) listen().catch(() => {})
  return reader
}
