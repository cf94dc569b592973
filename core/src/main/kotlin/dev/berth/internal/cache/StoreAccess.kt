package dev.berth.internal.cache

import dev.berth.internal.engine.Call
import kotlinx.coroutines.CompletableDeferred

/** A [call]'s way to the [entries]: off the engine if they may block, and under the call's deadline. */
internal class StoreAccess(val call: Call, val entries: CacheEntries) {
    /** Null if [work] fails. */
    suspend fun <T> perform(work: CacheEntries.() -> T?): T? =
        if (entries.mayBlock) blocking(work) else entries.attempt { entries.work() }

    /** Detached, so that a store which hangs cannot keep the call from ending, and a change is never half made. */
    suspend fun <T> blocking(work: CacheEntries.() -> T?): T? {
        val result = CompletableDeferred<T?>()
        call.threads.runOnWorker { result.complete(entries.attempt { entries.work() }) }
        return call.withinDeadline(result::await)
    }

    /** As [perform], without waiting. */
    fun launch(work: CacheEntries.() -> Unit) {
        val task = Runnable { entries.attempt { entries.work() } }
        if (entries.mayBlock) call.threads.runOnWorker(task) else task.run()
    }

    /** Closes [resource] when the call ends, if nothing has before. */
    fun <T : AutoCloseable> owned(resource: T): T = resource.also { call.own { launch { resource.close() } } }
}
