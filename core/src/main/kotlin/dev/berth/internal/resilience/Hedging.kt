package dev.berth.internal.resilience

import dev.berth.chain.RetryBudget
import dev.berth.event.CallEvent
import dev.berth.internal.engine.Call
import dev.berth.internal.engine.CallStyle
import dev.berth.internal.engine.Link
import dev.berth.internal.settings.requirePositive
import dev.berth.internal.time.UsageTable
import dev.berth.internal.time.after
import dev.berth.internal.url.Origin
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.message.StreamedResponse
import dev.berth.resilience.HedgingSettings
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.future.await
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.withTimeoutOrNull
import kotlin.time.Duration
import kotlin.time.Duration.Companion.milliseconds

/** Races a second request against one that is late. Clients that inherit it share what it has learnt. */
internal class Hedging(settings: HedgingSettings) {
    private val fixedDelay = settings.after?.requirePositive("after")
    private val delays = UsageTable<Origin, LearntDelay> { LearntDelay() }
    private val ownBudget = RetryBudget()

    fun before(next: Link, budget: RetryBudget?): Link = Link { call, request ->
        val isRepeatable = request.isSafeToRepeat && request.body?.isInMemory != false && !request.asksToSwitch
        if (isRepeatable && call.style != CallStyle.STEPWISE) {
            // A call that may retry has paid into the client's budget already.
            if (budget == null || request.options.maxRetries == 0) (budget ?: ownBudget).deposit(request.url.origin)
            send(call, request, next, budget ?: ownBudget)
        } else {
            next.send(call, request)
        }
    }

    private suspend fun send(call: Call, request: Request, next: Link, budget: RetryBudget) = coroutineScope {
        val learnt = if (fixedDelay == null) delays.use(request.url.origin, call.clock.now()) else null
        val delay = learnt?.value ?: checkNotNull(fixedDelay)
        val first = async(start = CoroutineStart.UNDISPATCHED) { runCatching { next.send(call, request) } }
        var isInTime: Boolean
        // One that waits for a slot or a rate is not the server's delay, and a hedge would only wait behind it.
        do {
            val hasWaited = call.latest?.phase == Phase.SLOT_WAIT
            isInTime = withTimeoutOrNull(delay) { first.join() } != null
        } while (!isInTime && hasWaited)
        learnt?.record(isInTime)
        if (isInTime || !budget.withdraw(request.url.origin)) return@coroutineScope first.await().getOrThrow()

        call.reporter.report(CallEvent.Type.HEDGING) { "after $delay" }
        val hedge = call.fork(request)
        val second = async { runCatching { next.send(hedge, request) } }
        val isSecondBetter = isSecondBetter(first, second)
        val (winner, loser) = if (isSecondBetter) second to first else first to second
        loser.cancelAndJoin()
        call.merge(hedge, takesItsPlace = isSecondBetter)
        winner.await().getOrThrow()
    }

    /** A quick failure or 5xx does not beat a slow answer. If both are bad, the first stands. */
    private suspend fun isSecondBetter(first: Deferred<Outcome>, second: Deferred<Outcome>): Boolean {
        fun Outcome.isGood() = getOrNull()?.let { it.status < 500 } == true
        return select {
            first.onAwait { !it.isGood() && second.await().isGood() }
            second.onAwait { it.isGood() }
        }
    }

    /** Rises for each late answer 19 times as far as it falls for each other, and so rests where 1 in 20 is late. */
    private class LearntDelay {
        @Volatile
        var value: Duration = 100.milliseconds

        fun record(isInTime: Boolean) {
            value = maxOf(value * if (isInTime) 0.99 else 1.21, 10.milliseconds)
        }
    }
}

private typealias Outcome = Result<StreamedResponse>
