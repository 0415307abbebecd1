/** The status bar item: what the server is doing with the program in front, and a menu. */
import * as vscode from 'vscode';
import { activeProgram, findings, onEdit, onProgramInFront } from './documents';
import type { Server } from './server';

const MENU = [
  { label: '$(graph) Show Outcomes', command: 'pomlin.outcomes' },
  { label: '$(graph-left) Show Distributions', command: 'pomlin.distributions' },
  { label: '$(diff) Compare Schedulers', command: 'pomlin.compare' },
  { label: '$(graph-line) Sweep a Constant', command: 'pomlin.sweep' },
  { label: '$(type-hierarchy-sub) Show Pomset', command: 'pomlin.pomset' },
  { label: '$(debug-step-over) Show Witness', command: 'pomlin.explain' },
  { label: '$(zoom-in) Analyse Deeper', command: 'pomlin.analyzeDeeperAtCursor' },
  { label: '$(warning) Show Findings', command: 'workbench.actions.view.problems' },
  { label: '$(gear) Open Settings', command: 'workbench.action.openSettings', argument: '@ext:pomlin.pomlin' },
  { label: '$(debug-restart) Restart Server', command: 'pomlin.restart' },
  { label: '$(output) Show Log', command: 'pomlin.showLog' },
];

export function showStatus(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('pomlin.status', vscode.StatusBarAlignment.Left);
  item.name = 'Pomlin';
  item.command = 'pomlin.menu';

  const update = (): void => {
    const document = activeProgram()?.document;
    if (!document) {
      item.hide();
      return;
    }
    [item.text, item.tooltip] = describe(server, document);
    const stopped = server.health.state === 'stopped';
    item.backgroundColor = stopped ? new vscode.ThemeColor('statusBarItem.errorBackground') : undefined;
    item.show();
  };
  update();

  return vscode.Disposable.from(
    item,
    server.onHealth(update),
    server.onStatus(update),
    onEdit(update),
    vscode.languages.onDidChangeDiagnostics(update),
    onProgramInFront(update),
    vscode.commands.registerCommand('pomlin.menu', async () => {
      const choice = await vscode.window.showQuickPick(MENU, { placeHolder: 'Pomlin' });
      if (choice) await vscode.commands.executeCommand(choice.command, choice.argument);
    }),
  );
}

function describe(server: Server, document: vscode.TextDocument): [text: string, tooltip: string] {
  if (server.health.state === 'stopped') return ['$(error) Pomlin: no server', server.health.problem];
  if (server.health.state === 'starting') return ['$(loading~spin) Pomlin: starting', 'The server is starting.'];

  const status = server.status(document);
  if (status?.state !== 'ready') {
    return ['$(loading~spin) Pomlin: solving', status ? `${counted(status.pending, 'procedure')} to go.` : 'Solving.'];
  }
  const found = findings(document);
  const count = (wanted: vscode.DiagnosticSeverity): number =>
    found.filter(({ severity }) => severity === wanted).length;
  const errors = count(vscode.DiagnosticSeverity.Error);
  const warnings = count(vscode.DiagnosticSeverity.Warning);
  if (errors > 0) return [`$(error) Pomlin: ${counted(errors, 'error')}`, 'The program has errors, or a check fails.'];
  if (warnings > 0) return [`$(warning) Pomlin: ${counted(warnings, 'warning')}`, 'Solved, with warnings.'];
  if (found.some(({ code }) => code === 'incomplete')) {
    return [
      '$(info) Pomlin: incomplete',
      'Some figures are bounds, or some outcomes are missing. A finding says which.',
    ];
  }
  return ['$(check) Pomlin: ready', 'Solved, with no errors or warnings.'];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
