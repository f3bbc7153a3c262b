// Test double of the module k6/execution.

import { state } from '../state.js';

export default { vu: state.vu };
