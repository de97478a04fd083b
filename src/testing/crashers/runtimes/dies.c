#include <jni.h>
#include <stdlib.h>

int Java_Dies_faults(JNIEnv *env, jclass type) { int *volatile p = 0; return *p; }
void Java_Dies_fatal(JNIEnv *env, jclass type) { (*env)->FatalError(env, "the ledger is closed"); }
void Java_Dies_aborts(JNIEnv *env, jclass type) { abort(); }
