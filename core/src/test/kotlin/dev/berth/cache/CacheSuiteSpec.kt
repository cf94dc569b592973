package dev.berth.cache

import dev.berth.testing.EventLog
import dev.berth.testing.sharedTest
import dev.berth.testing.withClient
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.serialization.json.Json
import kotlinx.serialization.json.jsonArray
import kotlinx.serialization.json.jsonObject
import kotlinx.serialization.json.jsonPrimitive
import java.nio.file.Files

/** Safety outranks the score: cookies are never stored, and nothing stale is served unless a directive allows it. */
private val REQUIRED_FAILURES = setOf(
    "headers-store-Set-Cookie",
    "headers-store-Set-Cookie2",
    "stale-close-must-revalidate",
    "stale-close-no-cache",
    "headers-store-Transfer-Encoding",
)

/** Neither a 206 nor the answer to a POST is stored, and no language is chosen on the server's behalf. */
private val OPTIMAL_FAILURES = setOf(
    "method-POST",
    "vary-normalise-lang-select",
    "partial-store-partial-reuse-partial",
    "partial-store-partial-reuse-partial-byterange",
    "partial-store-partial-reuse-partial-absent",
    "partial-store-partial-reuse-partial-suffix",
    "partial-store-partial-complete",
)

class CacheSuiteSpec :
    FunSpec({
        for (kind in StoreKind.entries) {
            sharedTest("the public cache suite, in $kind", "conformance/cache/tests.json") { file ->
                val tests = Json.parseToJsonElement(Files.readString(file)).jsonArray
                    .flatMap { it.jsonObject.list("tests") }.map { it.jsonObject }.associateBy { it.text("id") }
                val clock = TestClock()
                val failures = HashMap<String?, Throwable?>()
                HttpCache.of(kind.open(tempdir().toPath()), clock).use { cache ->
                    withClient({ cache(cache) }) { shared ->
                        for ((id, test) in tests) {
                            val events = EventLog()
                            val client = shared.derive { listeners += events }
                            val outcome = runCatching { CacheSuiteCase(test, clock).play(client, events) }
                            failures[id] = outcome.exceptionOrNull()
                        }
                    }
                }

                fun fails(id: String?): Boolean = failures[id] != null ||
                    tests[id]?.list("depends_on").orEmpty().any { fails(it.jsonPrimitive.content) }

                fun failing(kind: String) = tests.filterValues { (it.text("kind") ?: "required") == kind }.keys
                    .filter(::fails).toSet()
                withClue(failures.filterValues { it != null }.entries.joinToString("\n")) {
                    failing("required") shouldBe REQUIRED_FAILURES
                    failing("optimal") shouldBe OPTIMAL_FAILURES
                }
            }
        }
    })
