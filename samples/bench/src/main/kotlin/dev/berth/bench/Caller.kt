package dev.berth.bench

import org.HdrHistogram.Histogram
import java.util.concurrent.CompletableFuture

/** Times and checks one sequence of calls until [deadline]. It shares nothing that changes, so it needs no lock. */
internal class Caller(val index: Int, private val expected: ByteArray, private val deadline: Long) {
    private var began = 0L

    /** In nanoseconds. Read it once [done]. */
    val latencies = Histogram(PATIENCE.inWholeNanoseconds, 2)
    val done = CompletableFuture<Unit>()

    /** Whether to make another call, whose time starts now. */
    fun begin(): Boolean {
        began = System.nanoTime()
        if (began - deadline >= 0) done.complete(Unit)
        return !done.isDone
    }

    /** Takes the answer to the call. A wrong one fails the run. */
    fun end(status: Int, body: ByteArray) {
        if (status == 200 && body.contentEquals(expected)) {
            latencies.recordValue(System.nanoTime() - began)
        } else {
            fail(IllegalStateException("Wrong response: status $status with ${body.size} bytes"))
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
