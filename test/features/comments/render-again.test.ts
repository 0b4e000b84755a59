import { expect, test } from 'vitest'
import { renderAgainIfOutdated } from '../../../src/features/comments/upkeep/render-again.ts'
import { indexPending } from '../../../src/features/search/indexing.ts'
import { RENDERER_VERSION } from '../../../src/platform/markup/index.ts'
import { addComment, PAGE } from '../../support/comments.ts'
import { onEachDatabase } from '../../support/databases.ts'
import { startMoothall } from '../../support/server.ts'

const TABLE = `${'|a'.repeat(250)}\n${'|-'.repeat(250)}\n${'b\n'.repeat(900)}end`
const IMPORTED = '<p>*a* &lt;b&gt; <a href="/c" rel="nofollow ugc noopener">[x]: y</a></p>\n<pre>  d\n\n  e</pre>'

onEachDatabase('rendering again', (database) => {
  test('what an older renderer made is rendered again in steps, for readers and for search', async () => {
    const app = await startMoothall(database)
    const { context } = app
    const { sql } = context.db
    for (const old of [
      { markup: 'markdown', source: TABLE, html: '<td></td>'.repeat(150_000) },
      { markup: 'markdown', source: '[Edit]: quinces', html: '' },
      { markup: 'html', source: IMPORTED, html: IMPORTED },
      { markup: 'dropped', source: '*a*', html: '<b onclick="x">a</b>' },
    ]) {
      const { id } = await addComment(app)
      await sql
        .updateTable('mh_comments')
        .set({ ...old, renderer_version: 1 })
        .where('id', '=', id)
        .execute()
    }
    await sql.deleteFrom('mh_notes').where('name', '=', 'renderer').execute()
    await indexPending(context)
    const shown = async () => (await app.request(`/api/v1/comments?url=${PAGE}`)).json.comments.map(({ html }) => html)
    expect((await shown())[0]).toContain('<td>')

    await renderAgainIfOutdated(context)
    await context.jobs.drain()

    expect(await shown()).toEqual([
      `<p>${TABLE.replaceAll('\n', '<br />\n')}</p>`,
      '<p>[Edit]: quinces</p>',
      IMPORTED,
      '<b>a</b>',
    ])
    const versions = await sql.selectFrom('mh_comments').select('renderer_version').distinct().execute()
    expect(versions).toEqual([{ renderer_version: RENDERER_VERSION }])
    expect((await app.request('/api/v1/search?q=quinces')).json.results).toHaveLength(1)
  })
})
