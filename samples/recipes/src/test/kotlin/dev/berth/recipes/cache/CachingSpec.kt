package dev.berth.recipes.cache

import dev.berth.cache.HttpCache
import dev.berth.message.CacheStatus
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import javax.crypto.KeyGenerator

class CachingSpec :
    FunSpec({
        test("both faces hit") {
            val folder = tempdir().toPath()
            ScriptedServer.answering { respond(200, "hello", "Cache-Control: max-age=60") }.serving { plain ->
                fetchTwice(folder, url()) shouldBe listOf(CacheStatus.MISS, CacheStatus.HIT)
                JavaCaching.hitsAfterTwoCalls(folder, url("/java")) shouldBe 1
                whileOffline(plain.derive { cache(HttpCache.onDisk(folder, 1L shl 20)) }, url("/other")) shouldBe null
            }
        }

        test("an encrypted store hides the body, and an account finds it offline") {
            val folder = tempdir().toPath()
            val key = KeyGenerator.getInstance("AES").generateKey()
            ScriptedServer.answering { respond(200, "hello", "Cache-Control: max-age=0") }.use { server ->
                fun open() = encryptedCache(folder, key, ByteArray(16))
                open().use { cache -> clientOf("ann", cache).use { it.get(server.url()) } }
                open().use { cache ->
                    clientOf("ann", cache).use { whileOffline(it, server.url())?.text() } shouldBe "hello"
                    cache.list().single().partition shouldBe "ann"
                }
            }
            folder.toFile().walk().any { it.isFile && "hello" in it.readText() } shouldBe false
        }
    })
