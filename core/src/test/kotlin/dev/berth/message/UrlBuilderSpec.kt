package dev.berth.message

import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlin.random.Random

class UrlBuilderSpec :
    FunSpec({
        test("leaves alone what it is not asked to change") {
            for (text in listOf("http://u:%7e@h:1/%7e//?a=%7e+&&b#%7e", "http://h/?", "http://h/")) {
                edit(text) { this } shouldBe text
            }
        }

        test("appends and removes parameters") {
            edit("http://h/?a=%7e") { query("a", "1 +&").query("b") } shouldBe "http://h/?a=%7e&a=1%20%2B%26&b"
            edit("http://h/?") { query("a", "") } shouldBe "http://h/?a="
            edit("http://h/?a=1&b=%7e&%61") { removeQuery("a") } shouldBe "http://h/?b=%7e"
            edit("http://h/?a=1") { removeQuery("a") } shouldBe "http://h/"
        }

        test("encodes the query in the chosen charset") {
            edit("http://h/?%E9") { queryCharset(Charsets.ISO_8859_1).removeQuery("é").query("a", "é") } shouldBe
                "http://h/?a=%E9"
        }

        test("appends path segments") {
            edit("http://h/a?q") { pathSegment("../b").pathSegment("%2e").pathSegment("") } shouldBe
                "http://h/a/..%2Fb/%252e/?q"
            edit("http://h/a/") { pathSegment("b") } shouldBe "http://h/a/b"
        }

        test("refuses a segment that would move through the path") {
            for (dots in listOf(".", "..")) {
                shouldThrow<IllegalArgumentException> { edit("http://h/a") { pathSegment(dots) } }
                    .message shouldContain "path segment"
            }
        }

        test("removes user info and the fragment") {
            edit("http://u:p@h/#f") { removeUserInfo().fragment(null) } shouldBe "http://h/"
        }

        test("any text stays text in every part") {
            val random = Random(1)
            val characters = (0..0x7F).map { it.toChar().toString() } + listOf("é", "😀", "%2e", "%41")
            repeat(2000) {
                val text = "x" + List(random.nextInt(8)) { characters.random(random) }.joinToString("")
                val url = Url("http://h").newBuilder()
                    .userInfo(text, text).pathSegment(text).query(text, text).fragment(text).build()
                for (syntax in UrlSyntax.entries) Url(url.toString(), syntax) shouldBe url
                val parts = listOf(url.path.drop(1), url.fragment.orEmpty()).map { percentDecode(it) }
                (parts + url.username + url.password + url.queryValues(text)) shouldBe List(5) { text }
            }
        }
    })

private fun edit(text: String, change: Url.Builder.() -> Url.Builder): String =
    Url(text).newBuilder().change().build().toString()
