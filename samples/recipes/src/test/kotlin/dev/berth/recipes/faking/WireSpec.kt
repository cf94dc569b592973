package dev.berth.recipes.faking

import dev.berth.recipes.fileWith
import dev.berth.recipes.printedBy
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain

class WireSpec :
    FunSpec({
        fun site() = ScriptedServer.answering { respond(200, "hello") }

        test("the log shows the request") {
            site().use { printedBy { fetchLogged(it.url("/a?key=1")) } } shouldContain "> GET /a?key=*** HTTP/1.1"
        }

        test("a recording answers once the server has gone") {
            val file = fileWith("")
            val url = site().use { site -> site.url().also { fetchRecorded(it, file) } }
            fetchReplayed(url, file) shouldBe "hello"
        }

        test("Java replays what it recorded") {
            val file = fileWith("")
            val url = site().use { site -> site.url().also { JavaWire.fetchRecorded(it, file) } }
            JavaWire.fetchReplayed(url, file) shouldBe "hello"
        }
    })
