import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { PAGE } from '../support/comments.ts'
import { DATA_SETS, readLines } from './data-set.ts'
import { newInstallation } from './installation.ts'
import { MIB, memoryCap, underMemoryCap } from './memory-cap.ts'

const JSON_RECORD = `{"id":1,"url":"${PAGE}","name":"Ada","date":"2020-01-01","body":`
const CSV_RECORD = `id,url,name,date,body\n1,${PAGE},Ada,2020-01-01,`
const DISQUS = '<disqus xmlns:dsq="http://disqus.com/disqus-internals"><post dsq:id="1">'
const WORDPRESS = '<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><item><wp:comment>'
const EXPORT = `${JSON.stringify(readLines(join(DATA_SETS, '9', 'export.jsonl'))[0])}\n`
const MAIL = 'From ann@example.org Mon Jan  6 10:00:00 2020\nFrom: ann@example.org\nSubject: Huge\n\n'

/** Imports gzip that unpacks to `head` and then to so many MiB of `unit`. Members in a row make one stream. */
async function importExpanding(head, unit, { mib = 400, moreMemory, flags = [] } = {}) {
  const site = await newInstallation('sqlite')
  const { env, expectPeakBelowCap } = memoryCap(moreMemory)
  const member = gzipSync(unit.repeat(MIB / unit.length))
  writeFileSync(join(site.cwd, 'huge.gz'), Buffer.concat([gzipSync(head), ...Array(mib).fill(member)]))
  const ended = await site.spawn(['import', 'huge.gz', ...flags], { env }).ended
  expect(ended.code, ended.stderr).not.toBeNull()
  expectPeakBelowCap()
  expect(await site.column('mh_comments', 'id')).toEqual([])
  return ended
}

underMemoryCap('an import of gzip that expands a thousandfold', () => {
  test.each([
    ['one line of JSON', `${JSON_RECORD}"`, 'a', '32 million characters'],
    ['nested JSON', `[${JSON_RECORD}`, '[    ', '32 million characters'],
    ['one row of CSV', CSV_RECORD, ',', '32 MB'],
    ['one text of XML', `${DISQUS}<message><![CDATA[`, 'a', '32 million characters'],
    ['nested XML', DISQUS, '<x>', '500,000 tags'],
    ['unescaped HTML in XML', `${WORDPRESS}<wp:comment_content>`, '<b>', '500,000 tags'],
    ["one line of Moothall's export", `${EXPORT}"`, 'a', 'million characters', { mib: 1000, moreMemory: 256 }],
  ])('to %s is refused in one line', async (_name, head, unit, limit, options) => {
    const { code, stderr } = await importExpanding(head, unit, options)
    expect([code, stderr]).toEqual([1, expect.stringMatching(`^huge.gz has .* ${limit} at line \\d.*\n$`)])
  })

  test('to one mail of short lines skips it', async () => {
    const { code, stdout } = await importExpanding(MAIL, 'a line\n', { mib: 50, flags: ['--group', 'list'] })
    expect([code, stdout]).toEqual([0, expect.stringContaining('1  Too long')])
  })
})
