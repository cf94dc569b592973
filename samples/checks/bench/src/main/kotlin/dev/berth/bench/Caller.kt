package dev.berth.bench

import org.HdrHistogram.Histogram
import java.util.concurrent.CompletableFuture

/**
 * Times and checks one sequence of calls until [deadline], or checks a single call if that is null. It shares nothing
 * that changes, so it needs no lock.
 */
internal class Caller(val index: Int, private val expected: ByteArray, private val deadline: Long?) {
    private val createdAt = System.nanoTime()
    private var began = 0L

    /** For a single call: the nanoseconds from making this until its answer was checked. */
    var latency = 0L
        private set

    /** In nanoseconds. Read it once [done]. */
    val latencies = deadline?.let { Histogram(PATIENCE.inWholeNanoseconds, 2) }
    val done = CompletableFuture<Unit>()

    /** Whether to make another call, whose time starts now. */
    fun begin(): Boolean {
        began = System.nanoTime()
        if (deadline != null && began - deadline >= 0) done.complete(Unit)
        return !done.isDone
    }

    /** Takes the answer to the call. A wrong one fails the client's row. */
    fun end(status: Int, body: ByteArray) {
        when {
            status != 200 || !body.contentEquals(expected) ->
                fail(IllegalStateException("wrong response: status $status with ${body.size} bytes"))

            latencies == null -> {
                latency = System.nanoTime() - createdAt
                done.complete(Unit)
            }

            else -> latencies.recordValue(System.nanoTime() - began)
        }
    }

    fun fail(cause: Throwable) {
        done.completeExceptionally(cause)
    }

    /** Makes [call] again and again, for clients that block or suspend. */
    inline fun loop(call: () -> Unit) {
        runCatching { while (begin()) call() }.onFailure(::fail)
    }
}
