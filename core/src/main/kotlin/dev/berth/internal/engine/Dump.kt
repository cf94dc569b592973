package dev.berth.internal.engine

import dev.berth.dump.CallState
import dev.berth.dump.ClientDump
import java.time.Duration

/** A call that waits for anything is known to the scheduler, so none needs to be listed for this. */
internal fun ClientState.dump(): ClientDump {
    val now = engine.threads.clock.now()
    val waits = engine.scheduler.operations().groupBy { it.call }.toList().sortedBy { it.first.startedAt }
    val calls = waits.map { (call, operations) ->
        val attempt = call.latest.takeIf { operations.any { it is AttemptTimeouts || it is UpgradedStream } }
        val age = Duration.ofNanos(now - call.startedAt)
        CallState(call.request.method, call.request.url.redacted(), attempt?.phase, age, attempt?.instance?.hostAndPort)
    }
    return ClientDump(calls, gates.flatMap { it.states(now) }.sortedBy { it.origin })
}
