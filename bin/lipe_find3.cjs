#!/usr/bin/env node
require('./launch.cjs').launch('lipe_find3');
