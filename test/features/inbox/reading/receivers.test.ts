import { expect, test } from 'vitest'
import { hasDmarcPass } from '../../../../src/features/inbox/reading/index.ts'
import { read } from './mail.ts'

const passes = async (headers, trusted) => hasDmarcPass(await read(headers), [trusted])

const microsoft = (name, verdict) => `Received: from AM0PR01CA0001.eurprd01.prod.exchangelabs.com (2603:10a6:208::1)
 by DB9PR01MB0001.eurprd01.prod.exchangelabs.com with Microsoft SMTP Server; Tue, 3 Nov 2026 06:21:43 +0000
Authentication-Results: ${name}spf=pass (sender IP is 192.0.2.1)
 smtp.mailfrom=example.org; dkim=pass (signature was verified)
 header.d=example.org;dmarc=${verdict} action=none header.from=example.org;compauth=pass
 reason=100
Received-SPF: Pass (protection.outlook.com: domain of example.org designates 192.0.2.1 as permitted sender)
Received: from out.example.org (192.0.2.1) by AM1PEPF0001.mail.protection.outlook.com (10.167.0.1)`

const FASTMAIL = 'Authentication-Results: phl-mx-07.messagingengine.com;'
const dmarc = (verdict) => `
    dmarc=${verdict} policy.published-domain-policy=reject
      policy.applied-disposition=none (p=reject,d=none,d.eval=none) policy.policy-from=p
      header.from=example.org;`
const fastmail = (verdict) => `Received: from mailmx.phl.internal (localhost [127.0.0.1])
    by phl-mx-07.messagingengine.com (Authentication Milter) with ESMTP
ARC-Authentication-Results: i=1; phl-mx-07.messagingengine.com; x-csa=none
X-ME-Authentication-Results: phl-mx-07.messagingengine.com;
    x-vs=clean score=0 state=0
${FASTMAIL}
    x-csa=none;
    x-ptr=pass smtp.helo=out.example.org policy.ptr=out.example.org
${FASTMAIL}
    bimi=none (No BIMI records found)
${FASTMAIL}
    arc=pass smtp.remote-ip=192.0.2.1;
    x-arc-dmarc=pass header.from=example.org x-arc-instance=1
${FASTMAIL}
    dkim=pass (2048-bit rsa key sha256) header.d=example.org;${verdict && dmarc(verdict)}
    spf=pass smtp.mailfrom=ann@example.org smtp.helo=out.example.org
X-ME-VSScore: 0
Received: from out.example.org (out.example.org [192.0.2.1])
\tby phl-mx-07.messagingengine.com (Postfix) with ESMTPS id 1A2B`

test.each(['', 'mx.microsoft.com 1; '])('Microsoft’s header that begins %j is trusted by either name', async (name) => {
  for (const trusted of ['outlook.com', 'mx.microsoft.com']) {
    expect(await passes(microsoft(name, 'pass'), trusted)).toBe(true)
    expect(await passes(microsoft(name, 'bestguesspass'), trusted)).toBe(false)
    expect(await passes(`${microsoft(name, 'none')}\n${microsoft(name, 'pass')}`, trusted)).toBe(false)
    expect(await passes(`${fastmail('fail')}\n${microsoft(name, 'pass')}`, trusted)).toBe(false)
  }
  expect(await passes(microsoft(name, 'pass'), 'messagingengine.com')).toBe(false)
})

test('Fastmail’s verdict is found in the last of its headers, whichever server wrote it', async () => {
  expect(await passes(fastmail('pass'), 'messagingengine.com')).toBe(true)
  expect(await passes(fastmail('pass').replaceAll('phl-mx-07', 'mx3'), 'fastmail.com')).toBe(true)
  expect(await passes(fastmail('pass'), 'outlook.com')).toBe(false)
})

test.each([
  ['a failure', fastmail('fail')],
  ['no verdict, and the sender’s below', `${fastmail('')}\n${FASTMAIL}${dmarc('pass')}`],
  ['a failure, and the sender’s copy of all its headers', `${fastmail('fail')}\n${fastmail('pass')}`],
  ['another server’s header next', `${FASTMAIL} arc=none\n${FASTMAIL.replace('07', '08')}${dmarc('pass')}`],
  ['a name that only looks like it', fastmail('pass').replaceAll('.messaging', '-messaging')],
  ['another receiver above', `${microsoft('', 'none')}\n${fastmail('pass')}`],
])('Fastmail’s headers with %s are no pass', async (_, headers) => {
  expect(await passes(headers, 'messagingengine.com')).toBe(false)
})
