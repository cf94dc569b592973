package dev.berth.cli

import dev.berth.cli.io.failureOf
import dev.berth.cli.options.RetryOptions
import dev.berth.message.HttpException
import dev.berth.message.ResponseHead
import kotlinx.coroutines.delay
import kotlin.time.Duration

/** The retries of one transfer. Each function that is offered a setback returns whether it will be retried. */
internal class Retries(private val options: RetryOptions, private val warn: (String) -> Unit) {
    private var made = 0
    private var pause: Duration? = null

    fun accepts(head: ResponseHead): Boolean =
        plan(options.pauseAfter(head, made), "The server answered ${head.status}")

    fun accepts(failure: HttpException, resumes: Boolean): Boolean =
        plan(options.pauseAfter(failure, made, resumes), failureOf(failure).message)

    /** Runs [attempt] until it ends without having had a setback accepted. */
    suspend fun repeat(attempt: suspend () -> Unit) {
        while (true) {
            pause = null
            attempt()
            delay(pause ?: return)
            made++
        }
    }

    private fun plan(next: Duration?, reason: String): Boolean {
        pause = next ?: return false
        warn("$reason; retry ${made + 1} of ${options.limit} in $next")
        return true
    }
}
