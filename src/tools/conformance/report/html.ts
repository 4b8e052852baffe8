// Results as one page, with each case's frames as a sequence diagram. It needs no script.
import { html, htmlPage, type Markup } from '../../../text/html.js';
import { firstLines } from '../output.js';
import type { TraceEvent } from '../trace.js';
import type { Exit, Result } from '../verdict.js';
import { describeAction, groupFailures, isKnown, nowPassing, requirementOf, type TestReport } from './report.js';
import { summaryLine, verdictLabel } from './text.js';

const STYLE = `
:root { color-scheme: light dark; --faint: #8884; --dim: #777; --client: #2a72d4; --server: #9a58c8 }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
code, pre, .frames { font: 12.5px/1.4 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere }
h3 { font-size: 1rem; margin: 1.5rem 0 .4rem }
details { border-top: 1px solid var(--faint); padding: .3rem 0 }
summary { cursor: pointer; overflow-wrap: anywhere }
summary span, dt, time, .frames small, .gap { color: var(--dim) }
summary b { display: inline-block; width: 8.5rem }
.pass { color: #1f9246 } .MUST { color: #dc3030 } .SHOULD { color: #c07400 } .inconclusive, .not-applicable { color: var(--dim) }
dl { display: grid; grid-template-columns: 6rem 1fr; gap: .2rem; margin: .6rem 1rem } dd, dd pre { margin: 0 }
.frames { margin: 1rem 1rem 1rem 6.5rem }
.ends { display: flex; justify-content: space-between; margin: 0 -1.4rem .2rem; font-weight: bold }
.frames ol { list-style: none; margin: 0; padding: .3rem 0; border: solid var(--dim); border-width: 0 2px }
.frames li { position: relative; padding: .3rem 0; text-align: center }
.frames time { position: absolute; right: calc(100% + .6rem); white-space: nowrap }
.frames small { display: block; padding: .15rem 1.2rem; font-size: inherit }
li.client { color: var(--client); text-align: left } li.server { color: var(--server); text-align: right }
.arrow { position: relative; padding: 0 1.2rem; border-bottom: 2px solid }
.arrow::after { content: ''; position: absolute; bottom: -7px; border: 6px solid transparent }
.client .arrow::after { right: -1px; border-left: 11px solid; border-right: 0 }
.server .arrow::after { left: -1px; border-right: 11px solid; border-left: 0 }
`;

const HEADINGS = { inconclusive: 'Inconclusive', pass: 'Passed', 'not-applicable': 'Not applicable' } as const;

export function htmlReport(report: TestReport): string {
  const title = `h2mock test-${report.tested}`;
  const mended = nowPassing(report);
  const failures = groupFailures(report.results).map(
    (group, rank) => html`<h3>${requirementOf(group[0], report.tested)}</h3>
${group.map((result, index) => describeResult(result, report, rank + index === 0))}`,
  );
  const others = Object.entries(HEADINGS).map(([verdict, heading]) => {
    const results = report.results.filter((result) => result.verdict === verdict);
    return results.length > 0 && html`<h2>${heading}</h2>${results.map((result) => describeResult(result, report))}`;
  });
  const body = html`<h1>${title}</h1>
<p><code>${report.command.join(' ')}</code></p>
<p><b>${summaryLine(report)}</b></p>
${mended.length > 0 && html`<p>These known failures now pass: ${mended.join(', ')}</p>`}
${failures.length > 0 && html`<h2>Failed</h2>`}${failures}${others}`;
  return htmlPage(title, STYLE, body);
}

function describeResult(result: Result, report: TestReport, open = false): Markup {
  const { scenario, verdict, record } = result;
  const label = verdictLabel(result, isKnown(result, report));
  return html`<details id="${scenario.name}"${open && html` open`}>
<summary><b class="${verdict === 'fail' ? result.level : verdict}">${label}</b> ${scenario.name}
${verdict !== 'pass' && html`<span>– ${result.reason}</span>`}</summary>
<dl><dt>Test</dt><dd>${describeAction(scenario, report.tested)}.</dd>
<dt>Required</dt><dd>${requirementOf(result, report.tested)}.</dd>
<dt>Repeat</dt><dd><code>${report.repeat(scenario.name)}</code></dd>
${record?.exit && describeExit(record.exit)}</dl>
${record !== undefined && record.trace.length > 0 && sequenceDiagram(record.trace)}</details>
`;
}

function describeExit({ status, stdout, stderr }: Exit): Markup {
  const outputs = Object.entries({ stdout, stderr }).map(
    ([name, output]) => output.bytes > 0 && html`<dt>${name}</dt><dd><pre>${firstLines(output).join('\n')}</pre></dd>`,
  );
  return html`<dt>Exit</dt><dd>${status}</dd>${outputs}`;
}

function sequenceDiagram(trace: readonly TraceEvent[]): Markup {
  const rows = trace.map(({ atMs, connection, sender, summary, details, leftOut }) => [
    leftOut !== undefined && html`<li class="gap">${leftOut} more</li>`,
    html`<li class="${sender}"><time>#${connection} ${(atMs / 1000).toFixed(3)} s</time>`,
    html`<div class="arrow">${summary}</div>${details.length > 0 && html`<small>${details.join('\n')}</small>`}</li>`,
  ]);
  return html`<div class="frames"><div class="ends"><span>client</span><span>server</span></div><ol>${rows}</ol></div>`;
}
