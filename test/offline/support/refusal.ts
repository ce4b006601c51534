import { QmfError } from 'qmf/schema';

/** `CODE: message` of the QmfError that `action` throws. Any other outcome fails the test. */
export function refusal(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof QmfError) return `${error.code}: ${error.message}`;
    throw error;
  }
  throw new Error('expected a QmfError, but nothing was thrown');
}

/** What `action` returns, or the code of its QmfError. Any other error fails the test. */
export function resultOrCode(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof QmfError) return error.code;
    throw error;
  }
}
