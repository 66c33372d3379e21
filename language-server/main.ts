#!/usr/bin/env node
/** The language server's process. It takes `--stdio`, `--node-ipc`, `--pipe` or `--socket`. */
import { createConnection, ProposedFeatures } from 'vscode-languageserver/node';
import { serve } from './server';

serve(createConnection(ProposedFeatures.all));
