package dev.berth.internal.threads

/** Runs [task] so that its failure is reported as a thread's is, but does not end this one. */
internal fun runReporting(task: Runnable) {
    try {
        task.run()
    } catch (failure: Throwable) {
        runCatching { Thread.currentThread().let { it.uncaughtExceptionHandler.uncaughtException(it, failure) } }
    }
}
