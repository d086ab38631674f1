// Every entry point's exports, and every member of the values that they lead to.

import * as relam from 'relam';
import * as flat from 'relam/am';
import * as importer from 'relam/import';
import * as language from 'relam/language';
import * as made from './exported.js';

/** Has the compiler write out each public member, and so every type that a member takes or gives. */
declare function members<Value>(value: Value): { [Name in keyof Value & string]: Value[Name] };

export const ofPackage = members(relam);
export const ofTypes = members(relam.t);
export const ofType = members(made.domains.bio);
export const ofDatabase = members(made.db);
export const ofRelation = members(made.users);
export const ofUntyped = members(made.untyped);
export const ofQuery = members(made.query);
export const ofPrepared = members(made.prepared);
export const ofListType = members(made.listType);
export const ofPreparedWrite = members(made.preparedUpdate);
export const ofWarning = members(made.warningsOf({ code: '', message: '' })[0]);
export const ofDirectory = members(made.directory);
export const ofTransaction = members(made.transaction);
export const ofExpression = members(made.expression);
export const ofOrdering = members(made.ordering);
export const ofAggregate = members(made.aggregate);
export const ofLargeObject = members(made.largeObject);
export const ofLoaded = members(made.loaded);
export const ofStats = members(made.db.stats());
export const ofRule = members(made.users.rules[0]);
export const ofDomain = members(made.users.domains[0]);
export const ofPlan = members(made.query.plan);
export const ofTerm = members(made.expression.term);
export const ofError = members(new relam.RelamError('Locked', ''));

export const ofFlat = members(flat);
export const ofAm = members(await flat.loadAm());
export const ofCodec = members(new flat.TupleCodec([], 0));
export const ofImporter = members(importer);
export const ofReport = members(await importer.importFile(made.db, new Uint8Array()));
export const ofLanguage = members(language);
export const ofCompiled = members(language.compile(made.db, 'users'));
