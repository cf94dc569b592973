package dev.berth.recipes.login

import dev.berth.HttpClient
import dev.berth.message.DIRECT
import dev.berth.message.Url
import dev.berth.recipes.fileWith
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain

private const val KEY_ID = "shop"
private const val SECRET = "a/b+c"

class S3SignerInteropSpec :
    FunSpec({
        if (!SeaweedFs.isInstalled) println("SKIPPED: signing against SeaweedFS, because weed is not on the PATH")

        context("against SeaweedFS").config(enabled = SeaweedFs.isInstalled) {
            val endpoint = autoClose(SeaweedFs(KEY_ID, SECRET)).endpoint
            val anonymous = autoClose(HttpClient { proxy = DIRECT })
            val s3 = s3Client(anonymous, endpoint, KEY_ID, SECRET)
            val bucket = "$endpoint/bucket"
            s3.put(bucket).ensureSuccess()

            test("a wrong secret is refused, and so is no signature") {
                val wrong = s3Client(anonymous, endpoint, KEY_ID, "wrong").put("$bucket/refused") { body("no") }
                wrong.status shouldBe 403
                wrong.text() shouldContain "SignatureDoesNotMatch"
                anonymous.get(bucket).status shouldBe 403
                s3.get("$bucket/refused").status shouldBe 404
            }

            test("keys with odd characters are stored and read") {
                for (key in listOf("a b+c", "100%", "ü日本😀", "q?x=1&y#z", "it's(*)!~", "$@:,;=[]")) {
                    val url = Url("$bucket/odd").newBuilder().pathSegment(key).build().toString()
                    s3.put(url) { body(key) }.ensureSuccess()
                    s3.get(url).text() shouldBe key
                }
                s3.get("$bucket/odd/it's(*)!~").text() shouldBe "it's(*)!~"
            }

            test("a query is signed, in any order and with escapes") {
                for (key in listOf("x%20y+1", "other")) s3.put("$bucket/list/$key") { body("1") }.ensureSuccess()
                val listing = s3.get("$bucket?prefix=list/x%20y%2B&max-keys=5&list-type=2").ensureSuccess().text()
                listing shouldContain "<Key>list/x y+1</Key>"
                listing shouldNotContain "other"
            }

            test("a file is signed and sent whole, with its metadata") {
                val text = "0123456789".repeat(100_000)
                s3.put("$bucket/file") {
                    header("X-Amz-Meta-Note", "two  spaces")
                    body(fileWith(text))
                }.ensureSuccess()
                s3.get("$bucket/file").text() shouldBe text
                s3.get("$bucket/file") { header("Range", "bytes=3-5") }.text() shouldBe "345"
            }

            test("a stream goes as an unsigned payload") {
                s3.put("$bucket/stream") { body("once".byteInputStream(), length = 4) }.ensureSuccess()
                s3.get("$bucket/stream").text() shouldBe "once"
            }
        }
    })
