// The look of the frame. The blocks within it keep that of the reports.

#include "station/web/pages/frame.hpp"

namespace calstation::web {

// All sizes follow the font's, and that follows the width, so that a wall screen shows the same page larger.
std::string_view frame_style() {
    return R"(
body { max-width: none; margin: 0; padding: 0; font-size: max(15px, .95vw); }
main, footer { max-width: 72em; margin: 0 auto; padding: 0 1.1em; }
a { text-decoration-thickness: 1px; text-underline-offset: .28em; }
:focus-visible { outline: 3px solid #e8a200; outline-offset: 1px; }
header { display: flex; flex-wrap: wrap; align-items: center; gap: .2em 1.2em; padding: .3em 1.1em; background: #1f2933; color: #fff; }
header nav { display: flex; flex-wrap: wrap; }
header a { padding: .45em .7em; border-bottom: 3px solid transparent; color: #e4e7eb; text-decoration: none; }
header a:hover, header a[aria-current] { border-color: #fff; color: #fff; }
header a[aria-current] { font-weight: 700; }
header form { display: flex; align-items: center; gap: .5em; margin: 0 0 0 auto; white-space: nowrap; }
input, select, button { box-sizing: border-box; min-width: 0; padding: .3em .6em; border: 1px solid #7b8794; border-radius: 4px; background: #fff; color: #1f2933; font: inherit; }
button { background: #e4e7eb; cursor: pointer; white-space: nowrap; }
.kind { margin: 0; padding: .25em 1.1em; background: #f5f7fa; }
.kind.simulated { position: sticky; top: 0; z-index: 1; background: #5b3fc4; color: #fff; }
.kind b { margin-right: .6em; letter-spacing: .06em; }
.kind a { color: inherit; }
.title { display: flex; flex-wrap: wrap; align-items: flex-end; justify-content: space-between; gap: 0 2em; margin: .3em 0 .6em; }
.title p { margin: 0; }
.title img { float: none; }
.title .made { font-size: .85em; }
.mark { padding: .1em .5em; border: 2px solid #5b3fc4; border-radius: 4px; color: #5b3fc4; font-size: .6em; vertical-align: middle; white-space: nowrap; }
.reason { color: #1f2933; font-size: 1.2em; }
.buttons, .filters { display: flex; flex-wrap: wrap; align-items: center; gap: .4em .5em; margin: .6em 0; }
.buttons a, .periods a, .chip, .filters summary { padding: .3em .8em; border: 1px solid #9aa5b1; border-radius: 4px; color: #0b5cad; text-decoration: none; }
.buttons a:hover, .periods a:hover, .chip:hover, .filters summary:hover { background: #eef4fb; }
.periods { display: flex; gap: .25em; margin-right: .6em; white-space: nowrap; }
.periods a[aria-current] { border-color: #1f2933; background: #1f2933; color: #fff; font-weight: 700; }
.chip { border-radius: 1em; background: #eef4fb; color: #1f2933; }
.filters details { margin: 0; }
.filters details[open] { flex-basis: 100%; }
.filters summary { width: max-content; }
.filters form { display: grid; grid-template-columns: repeat(auto-fill, minmax(10.5em, 1fr)); align-items: end; gap: .6em .8em; margin: .5em 0; padding: .9em; border-radius: 6px; background: #f5f7fa; }
.filters label { color: #3e4c59; font-size: .9em; }
.filters input, .filters select { display: block; width: 100%; height: 2.3em; }
.filters button { height: 2.1em; border-color: #0b5cad; background: #0b5cad; color: #fff; }
.sections { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0 2.2em; }
th, td { padding: .27em .5em; }
/* A shadow at each edge beyond which a table goes on. The white covers scroll with the table. */
.wide { background: linear-gradient(to right, #fff 50%, #fff0) left / 3em 100% no-repeat local, linear-gradient(to left, #fff 50%, #fff0) right / 3em 100% no-repeat local, linear-gradient(to right, #1f293366, #1f293300) left / 1em 100% no-repeat scroll, linear-gradient(to left, #1f293366, #1f293300) right / 1em 100% no-repeat scroll; }
.chart, figure { max-width: 61em; }
footer { margin-top: 2.5em; padding-bottom: 2em; color: #52606d; }
footer::before { display: block; margin-bottom: .7em; border-top: 1px solid #cbd2d9; content: ""; }
footer a { display: inline-block; margin: .2em .4em; }
.page-measurements main, .page-measurements footer { max-width: 86em; }
.page-run main, .page-run footer { max-width: 61em; }
.page-runs td, .page-unit table:has(th:nth-child(8)) td:first-child, .area-due td:first-child { white-space: nowrap; }

.page-index { font-size: max(15px, 1.12vw); }
.page-index main, .page-index footer { max-width: none; }
.page-index h2 { margin: .8em 0 .25em; }
.page-index .area-whole > h2 { margin: 1.6em 0 0; padding-top: .6em; border-top: 1px solid #cbd2d9; }
.page-index h3 { margin-top: 1em; font-size: 1.15em; }
.area-findings a { text-decoration-color: #9aa5b1; }
.area-tiles .tiles { gap: .7em; margin: .2em 0; }
.area-tiles .tiles > div { padding: .5em .9em; }
.area-tiles .tiles span { font-size: 1.15em; }
.area-tiles .tiles strong { font-size: 3.6em; line-height: 1.1; }
.area-tiles .tiles small { font-size: .27em; text-wrap: balance; }
.area-tiles .tiles a { text-decoration: none; }
@media (min-width: 1100px) {
  .page-index main { display: grid; grid-template-columns: minmax(0, 1fr) fit-content(45%); column-gap: 1em; }
  .page-index main > *, .page-index .filters:has([open]) { grid-column: 1 / -1; }
  .page-index .title { grid-column: 1; }
  .page-index .filters { grid-column: 2; align-self: end; }
  .page-index main:has(.filters [open]) { display: block; }
  .page-index .sections { grid-template-columns: repeat(12, minmax(0, 1fr)); gap: 0 1.8em; }
  .page-index section { grid-column: 1 / -1; }
  .page-index .area-findings { grid-column: 1 / 6; grid-row: span 2; }
  .page-index .area-failures, .page-index .area-due { grid-column: 6 / 9; }
  .page-index .area-stations { grid-column: 9 / 13; grid-row: span 2; }
}
@media (min-width: 1800px) {
  .page-index .area-half { grid-column: span 6; font-size: .85em; }
}
@media (max-width: 640px) {
  body, .page-index { font-size: 14px; }
  main, footer, header, .kind { padding-left: .7em; padding-right: .7em; }
  header > b { display: none; }
  header nav { flex: 1 1 100%; justify-content: space-between; }
  header a { padding: .6em .3em; }
  header form { flex: 1 1 100%; min-width: 0; margin-bottom: .3em; }
  header input { flex: 1; }
  input, select { font-size: 16px; }
  .kind.simulated { position: static; }
  .buttons a, .periods a, .filters summary { padding: .45em .7em; }
  th, td { padding: .3em; }
  body:not(.page-run) table:has(th:nth-child(6)) td { white-space: nowrap; }
  body.page-measurements table:has(th:nth-child(6)) td:first-child, body.page-measurement table:has(th:nth-child(6)) td:first-child { min-width: 9em; white-space: normal; }
  .page-run table { font-size: 12px; }
  .area-tiles .tiles strong { font-size: 2.3em; }
  .area-tiles .tiles small { font-size: .39em; }
}
@media print { header, footer, .filters, .buttons { display: none; } .kind.simulated { position: static; background: none; color: #1f2933; } }
)";
}

}  // namespace calstation::web
