package dev.berth.recipes.bodies

import dev.berth.futures.FutureClient
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class TextSpec :
    FunSpec({
        val koi8 = charset("KOI8-R")

        test("a preview shows text in its own charset, and no binary") {
            val xml = "<?xml version='1.0' encoding='koi8-r'?><a>ж</a>"
            ScriptedServer.answering { respond(200, xml.toByteArray(koi8)) }.serving { client ->
                preview(client, url()) shouldBe "XML in KOI8-R: $xml"
            }
            ScriptedServer.answering { respond(200, ByteArray(4), "Content-Type: image/png") }.serving { client ->
                preview(client, url()) shouldBe "image/png, binary"
            }
        }

        test("Java overrules a wrong label") {
            val type = "Content-Type: text/plain; charset=utf-8"
            ScriptedServer.answering { respond(200, "ж".toByteArray(koi8), type) }.use { server ->
                FutureClient.builder().build().use { JavaText.readMislabelled(it, server.url()).await() } shouldBe "ж"
            }
        }
    })
