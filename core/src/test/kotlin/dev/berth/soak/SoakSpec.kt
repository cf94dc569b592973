package dev.berth.soak

import dev.berth.HttpClient
import dev.berth.cache.HttpCache
import dev.berth.cache.filesBelow
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.transport.Dns
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.collections.shouldContainAll
import io.kotest.matchers.comparables.shouldBeGreaterThan
import io.kotest.matchers.shouldBe
import kotlin.time.Duration.Companion.hours
import kotlin.time.measureTime

private val CALLS = setting("berth.soak.calls", default = 12_000, least = 10_000)
private val SEED = setting("berth.soak.seed", default = 1, least = 0)
private val VOLLEYED = CALLS / 10
private val CACHED = CALLS / 4
private val ORIGINS = maxOf(CALLS / 100, 400)
private val CLIENTS = maxOf(CALLS / 1000, 30)

private fun setting(name: String, default: Int, least: Int): Int {
    val given = System.getProperty(name) ?: return default
    return requireNotNull(given.toIntOrNull()?.takeIf { it >= least }) { "$name must be $least or more: $given" }
}

private fun say(line: String) = println("soak: $line")

/** Requires that [work] leaves nothing behind, neither while the client stays open nor once it is closed. */
private suspend fun leavingNothing(newClient: () -> HttpClient, work: suspend (HttpClient) -> Unit) {
    val withoutClient = Footprint()
    newClient().use { client ->
        val unused = Footprint()
        val time = measureTime { work(client) }
        say("  took ${time.inWholeSeconds} s; with the client open: ${unused.awaitReturn(isClientOpen = true)}")
    }
    say("  with the client closed: ${withoutClient.awaitReturn(isClientOpen = false)}")
}

private suspend fun callUnderFaults(client: HttpClient): Unit = FaultedCalls(SEED, CALLS, client).use { faulted ->
    try {
        faulted.run()
    } finally {
        say("$CALLS calls with seed $SEED: ${faulted.endings}")
        say("  faults: ${faulted.faults}")
        say("  events: ${faulted.events}")
        faulted.shortUploads.forEach { say("  cut short on a lost connection: $it") }
    }
    withClue("the most calls at once") { faulted.peaks() shouldBe Way.entries.associateWith { SLOTS } }
    faulted.endings[ANSWERED] shouldBeGreaterThan CALLS / 2
    faulted.endings.names shouldContainAll listOf(CANCELLED, LEFT, "TIMEOUT", "CONNECTION_LOST")
    faulted.faults.names.map { it.substringBefore(' ') } shouldContainAll FaultyRelay.KINDS
}

/** The full form and what it checks are in docs/contributing/soak.md. */
class SoakSpec :
    FunSpec({
        timeout = 6.hours.inWholeMilliseconds
        invocationTimeout = timeout

        // Loads the classes and starts the platform's threads, which would otherwise look like leaks.
        beforeSpec { patientClient { }.use { client -> FaultedCalls(SEED, 600, client).use { it.run() } } }

        test("under faults, each call gets its own answer or our error, no POST comes twice, and nothing is left") {
            leavingNothing({ patientClient { slotsPerHost = SLOTS } }, ::callUnderFaults)
        }

        test("calls that no other call follows are answered too") {
            say("$VOLLEYED calls in volleys")
            leavingNothing({ patientClient { } }) { fireVolleys(SEED, VOLLEYED, it) }
        }

        test("through a cache on disk, each user gets a whole answer of their own, and nothing is left") {
            val folder = tempdir().toPath()
            leavingNothing({ patientClient { } }) { client ->
                HttpCache.onDisk(folder, CACHE_BYTES).use { cache ->
                    val endings = client.derive { cache(cache) }.use { callThroughCache(SEED, CACHED, it) }
                    say("$CACHED calls through a cache: $endings")
                    endings.names shouldContainAll listOf("HIT", "MISS", "REVALIDATED", CANCELLED)
                    cache.lastStoreFailure shouldBe null
                }
            }
            filesBelow(folder).filter { "draft" in "${it.fileName}" } shouldBe emptyList()
        }

        test("origins that have gone idle leave nothing") {
            say("$ORIGINS origins")
            val resolver = Dns { listOf(IPV4_LOOPBACK) }
            leavingNothing({ patientClient { dns = resolver } }) { visitOrigins(SEED, ORIGINS, it) }
        }

        test("clients that are closed in the middle of their calls leave nothing") {
            val before = Footprint()
            val time = measureTime { churnClients(SEED, CLIENTS) }
            say("$CLIENTS clients took ${time.inWholeSeconds} s: ${before.awaitReturn(isClientOpen = false)}")
        }
    })
