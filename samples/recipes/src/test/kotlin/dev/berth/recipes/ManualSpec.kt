package dev.berth.recipes

import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import java.nio.file.Files
import java.nio.file.Path

private val ROOT = Path.of("../..")

private fun filesBelow(directory: String, suffix: String): List<Path> =
    Files.walk(ROOT.resolve(directory)).use { files -> files.filter { "$it".endsWith(suffix) }.sorted().toList() }

private fun recipes(suffix: String): List<String> =
    (filesBelow("samples/recipes/src/main", suffix) + adapterRecipes(suffix)).map(Files::readString)

/** These stand among each adapter's tests, where its host library is. */
private fun adapterRecipes(suffix: String): List<Path> =
    filesBelow("java-interop/adapters", suffix).filter { it.parent.endsWith("recipes") }

/** To add an example: write it as a recipe, run that in a spec, and copy whole lines of it into the page. */
class ManualSpec :
    FunSpec({
        for (file in filesBelow("docs", ".md").plusElement(ROOT.resolve("README.md"))) {
            test("every example of ${ROOT.relativize(file)} stands in a recipe") {
                Page(file).strayBlocks("kotlin", recipes(".kt")) shouldBe emptyList()
                Page(file).strayBlocks("java", recipes(".java")) shouldBe emptyList()
            }

            test("every relative link of ${ROOT.relativize(file)} leads somewhere") {
                Page(file).deadLinks() shouldBe emptyList()
            }
        }

        fun page(text: String) = Page(Files.writeString(tempdir().toPath().resolve("page.md"), text))

        test("an example may differ from its recipe in indentation alone") {
            val page = page("```kotlin\na()\nb()\n```\n```kotlin\na()\nc()\n```\n```kotlin\n()\n```\n```sh\nls\n```")
            page.strayBlocks("kotlin", listOf("  a()\n    b()\n  c()")) shouldBe listOf("a()\nc()\n", "()\n")
        }

        test("a link to a missing file or heading is dead") {
            val page = page("# A b\n[1](page.md#a-b) [2](#a-b) [3](https://example.org) [4](gone.md) [5](page.md#c)")
            page.deadLinks() shouldBe listOf("gone.md", "page.md#c")
        }
    })
