#!/usr/bin/env node
require('./inoq.cjs').launch('lipe_find3');
