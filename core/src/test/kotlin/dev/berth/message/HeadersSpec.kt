package dev.berth.message

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldNotContain

class HeadersSpec :
    FunSpec({
        val headers = Headers.Builder()
            .add(
                "Vary",
                "a, \"b, \\\" c\"",
            ).add("Set-Cookie", "s=secret").add("vary", " ,d,, ").add("Set-Cookie", "t=2")
            .build()

        test("keep their order and every value, whatever the case of the name") {
            headers.map { it.name } shouldBe listOf("Vary", "Set-Cookie", "vary", "Set-Cookie")
            headers["SET-COOKIE"] shouldBe "s=secret"
            headers.all("set-cookie") shouldBe listOf("s=secret", "t=2")
            headers.joined("Vary") shouldBe "a, \"b, \\\" c\", ,d,,"
            headers.joined("Absent") shouldBe null
            headers.newBuilder().set("VARY", "e").build().all("Vary") shouldBe listOf("e")
        }

        test("split lists outside quotes only") {
            headers.elements("Vary") shouldBe listOf("a", "\"b, \\\" c\"", "d")
        }

        test("never join Set-Cookie") {
            shouldThrow<IllegalArgumentException> { headers.joined("set-cookie") }
            shouldThrow<IllegalArgumentException> { headers.elements("Set-Cookie") }
        }

        test("refuse what would break out of a line, without echoing it") {
            for (bad in listOf("\r", "\n", "\r\nX: 1", "\u0000")) {
                val builder = Headers.Builder().add("A", "kept")
                shouldThrow<IllegalArgumentException> { builder.set("A", "secret$bad") }.message shouldNotContain
                    "secret"
                shouldThrow<IllegalArgumentException> { builder.add("secret$bad", "") }.message shouldNotContain
                    "secret"
                builder.build()["A"] shouldBe "kept"
                shouldThrow<IllegalArgumentException> { Request("http://a/", "GET$bad") }
                shouldThrow<IllegalArgumentException> { Request("http://a/") { body("", "text/plain$bad") } }
            }
        }

        test("hide secrets when printed") {
            headers.toString() shouldNotContain "secret"
            Request("http://me:secret@a/?key=secret").toString() shouldBe "GET http://a/?key=***"
        }
    })
