import { checkIsolation } from '@lys/testing';
import { onEachDatabase } from '@lys/test-support';
import { ModelServer } from '../../../packages/ai/test/model-server.js';
import { startDemo } from './demo.js';
import { upload } from '../../../packages/file-management/test/uploads.js';

onEachDatabase('checkIsolation', (on) => {
  it('finds no leak in the demo, with every built-in app', async () => {
    const model = await ModelServer.start();
    model.will(...Array(50).fill('Hello'));
    const app = await startDemo({ on }, undefined, { ai: { models: { default: model.options() } } });
    const report = await checkIsolation(app, {
      rows: {
        StoredFile: { typeId: 'PRODUCTS' },
        AiAction: { tool: 'deleteProduct', arguments: '{}' },
        UserAuditLog: { logTypeId: 'OBSERVATION' },
      },
      inputs: { confirmAiAction: { approve: false }, requestFileUpload: { 'inputs.mimeType': 'text/csv' } },
      setUp: (owner) => upload(owner, 'sku,name,price,category\n', { typeId: 'PRODUCTS' }),
    });
    expect(report.leaks).toEqual([]);
    expect(report.exercised).toEqual(
      expect.arrayContaining([
        'node',
        'allProducts',
        'updateProduct',
        'subscribeToPlan',
        'updateClientUserRoles',
        'sendAiMessage',
        'startFileImport',
        'deleteStoredFile',
      ]),
    );
  }, 400_000);
});
