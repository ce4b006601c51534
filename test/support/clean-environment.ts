// Tests compare what child processes print, so the caller's settings for qmf and for colour must
// not reach those. The settings of the tests themselves stay.
const SETTING = /^QMF_(?!TEST_|FUZZ_)|^(NO|FORCE)_COLOR$/;

for (const name of Object.keys(process.env)) {
  if (SETTING.test(name)) delete process.env[name];
}
