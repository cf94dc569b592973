package dev.berth.recipes.cache

import dev.berth.message.CacheStatus
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe

class CachingSpec :
    FunSpec({
        test("both faces hit, and a store of one's own decides what is written") {
            val folder = tempdir().toPath()
            ScriptedServer.answering { respond(200, "hello", "Cache-Control: max-age=60") }.serving { plain ->
                fetchTwice(folder, url()) shouldBe listOf(CacheStatus.MISS, CacheStatus.HIT)
                JavaCaching.hitsAfterTwoCalls(folder, url("/java")) shouldBe 1
                val client = plain.derive { cache(sparingCache(folder) { true }) }
                whileOffline(client, url())?.text() shouldBe "hello"
                client.get(url("/java"))
                whileOffline(client, url("/java")) shouldBe null
            }
        }
    })
