export { DESCRIPTION, VERSION } from '../outputs/provenance.js';
