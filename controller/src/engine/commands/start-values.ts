// The variables that a start may give. One who may only start tables must not thereby choose what their jobs run.
import { invalid } from '@estafet/shared/errors';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { didYouMean, listNames, matchesWildcards } from '@estafet/shared/names';
import type { TableDefinition } from '../../table/definition.ts';

/** An event would give these, and so may an operator who starts a cycle in its place. */
const EVENT_VARIABLES = ['ESTAFET_FILE', 'ESTAFET_ARG', 'ESTAFET_TEXT'];

/** Common programs take commands, code, or the place of their code or settings from these. */
const RUN_CODE = [
  // Estafet, and the loaders of programs
  'ESTAFET_* COB_* COBPATH DD_* dd_* LD_* DYLD_* _RLD* LDR_* LIBPATH SHLIB_PATH',
  // The C library, and libraries that load modules
  'GCONV_PATH GLIBC_* MALLOC_* LOCPATH NLSPATH HOSTALIASES LOCALDOMAIN RES_OPTIONS RESOLV_* TZDIR TERMINFO* TERMCAP',
  'TERMPATH OPENSSL_* SSL_CERT_* SSLKEYLOGFILE KRB5* GSS_* SASL_* GIO_* GTK_* QT_* MAGICK_*',
  // Shells, and where programs look for their settings
  'PATH CDPATH FPATH ENV IFS PS0 PS1 PS2 PS3 PS4 PROMPT_COMMAND SHELL SHELLOPTS BASH* GLOBIGNORE EXECIGNORE ZDOTDIR',
  'NULLCMD READNULLCMD TMPPREFIX HOME XDG_* TMPDIR',
  // Interpreters
  'PERL* PYTHON* PYPY* PIP_* UV_* CONDA_* VIRTUAL_ENV RUBY* GEM_* GEMRC BUNDLE_* BUNDLER_* NODE_OPTIONS NODE_PATH',
  'NODE_REPL_* NODE_EXTRA_* NODE_TLS_* NODE_COMPILE_CACHE NPM_CONFIG_* npm_config_* YARN_* BUN_* DENO_* JAVA* _JAVA*',
  'JDK_* JRE_* JVM_* IBM_JAVA_* OPENJ9_* CLASSPATH MAVEN_* GRADLE_* ANT_* SPARK_* PYSPARK_* HADOOP_* DOTNET_* CORECLR_*',
  'COMPlus_* MONO_* PSModulePath PHP* LUA_* TCL_* TCLLIBPATH R_HOME R_LIBS* R_PROFILE* R_ENVIRON* JULIA_* GUILE_* ERL_*',
  'AWKPATH AWKLIBPATH REGINA_* REXX_*',
  // Compilers and make
  'CC CXX CPP LD CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CPATH *_INCLUDE_PATH LIBRARY_PATH COMPILER_PATH GCC_* MAKE MAKEFLAGS',
  'MAKEFILES GNUMAKEFLAGS MFLAGS GOFLAGS GOROOT GOPATH GOENV GOPROXY GOTOOLCHAIN CGO_* CARGO_HOME CARGO_BUILD_*',
  'CARGO_TARGET_* RUSTC* RUSTFLAGS RUSTUP_*',
  // Tools that start other programs
  'TAR_OPTIONS GZIP BZIP BZIP2 XZ_OPT XZ_DEFAULTS ZIPOPT UNZIP UNZIPOPT GREP_OPTIONS GIT_* SVN_* CVS_* HGRCPATH SSH_*',
  'RSYNC_* RCLONE_* RESTIC_* BORG_* CURL_* WGETRC SYSTEM_WGETRC GNUPGHOME GS_OPTIONS GS_LIB PARALLEL PARALLEL_*',
  '*ASKPASS EDITOR *_EDITOR VISUAL *PAGER LESS LESSOPEN LESSCLOSE LESSKEY* MANOPT BROWSER VIMINIT EXINIT MAILRC DOCKER_* KUBECONFIG',
  'ANSIBLE_* AWS_CONFIG_FILE AWS_SHARED_CREDENTIALS_FILE CLOUDSDK_* TF_CLI_*',
  // Clients of databases
  'PSQLRC PGOPTIONS PGSYSCONFDIR PGSERVICEFILE MYSQL_HOME LIBMYSQL_* SQLPATH ORACLE_HOME ORACLE_PATH TNS_ADMIN',
  'SQLCMDINI ODBCINI ODBCINSTINI ODBCSYSINI',
].flatMap((names) => names.split(' '));

/** Programs that are not listed above name theirs so. A table may have such a name for its own purposes. */
const LIKELY_TO_RUN_CODE = /_(OPTS?|OPTIONS|ARGS|FLAGS|CMD|COMMAND|SHELL|PRELOAD|PLUGINS?|HOME)$/;

/** With `isStrict`, only the names that the table has are accepted. */
export function checkValues(table: TableDefinition, values: Record<string, string>, isStrict: boolean): void {
  const { startValues, startValueCharacters } = ENGINE_LIMITS;
  const entries = Object.entries(values);
  if (entries.length === 0) return;
  if (entries.length > startValues || entries.flat().join('').length > startValueCharacters) {
    throw invalid(`A start takes at most ${startValues} values, of ${startValueCharacters} characters together.`);
  }
  const known = variablesIn(table);
  for (const [name, value] of entries) {
    if (!/^[A-Za-z_]\w*$/.test(name)) {
      throw invalid(`"${name}" cannot be the name of a variable. Use letters, digits and _, and begin with no digit.`);
    }
    if (value.includes('\0')) throw invalid(`The value of ${name} holds a NUL, which no variable can.`);
    if (EVENT_VARIABLES.includes(name)) continue;
    const refused = `${name} cannot be given at a start`;
    if (RUN_CODE.some((pattern) => matchesWildcards(pattern, name))) {
      throw invalid(`${refused}: it can change what a job runs. If a job needs it, set it in the table.`);
    }
    if (known.has(name)) continue;
    const remedy = `To allow it, give it a default under "env" in ${table.name}.`;
    if (LIKELY_TO_RUN_CODE.test(name)) throw invalid(`${refused}: such a name can change what a job runs. ${remedy}`);
    if (!isStrict) continue;
    const hint = didYouMean(name, known) || ` It has ${listNames([...known]) || 'none'}.`;
    throw invalid(`${refused}: "strictSet" is on, and the table has no such variable.${hint} ${remedy}`);
  }
}

function variablesIn({ env, workloads }: TableDefinition): Set<string> {
  const steps = workloads.flatMap(({ body }) => (body.kind === 'steps' ? body.steps : []));
  return new Set([{ env }, ...workloads, ...steps].flatMap((each) => Object.keys(each.env ?? {})));
}
