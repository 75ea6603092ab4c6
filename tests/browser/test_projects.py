from playwright.sync_api import expect


def names(tab):
    return [
        text.removesuffix("Open now").strip()
        for text in tab.page.locator(".project .card-title").all_inner_texts()
    ]


def test_a_project_is_created_renamed_exported_deleted_and_imported(
    new_tab, sample_server, tmp_path
):
    tab = new_tab(sample_server).new_project("Topcoat")
    expect(tab.page.locator("h1")).to_have_text("Data")
    expect(tab.page.locator("#navigation a[data-active]")).to_have_text("Data")
    tab.go("Overview").set("sample.side", 9).go("Projects").click("Rename Topcoat")
    tab.page.get_by_label("Name", exact=True).fill("Primer")
    assert names(tab.click("Save the name")) == ["Primer", "Sample"]
    exported = tmp_path / "primer.sunfade"
    exported.write_bytes(tab.download(tab.page.get_by_label("Export Primer")))

    assert names(tab.click("Delete Primer").click("Cancel")) == ["Primer", "Sample"]
    assert names(tab.click("Delete Primer").click("Delete for good")) == ["Sample"]
    assert tab.go("Overview").headline() == "Area 4"

    tab.go("Projects").upload("#projects-import", exported).upload("#projects-import", exported)
    assert names(tab.click("Copy Primer")) == ["Primer 3", "Primer 2", "Primer", "Sample"]
    assert tab.click("Open Primer").headline() == "Area 81"


def test_a_file_that_is_no_project_gets_a_message(new_tab, sample_server):
    tab = new_tab(sample_server).open("/projects")
    file = {"name": "lab.csv", "mimeType": "text/csv", "buffer": b"a,b\n"}
    for count in (1, 2):
        tab.page.locator("#projects-import input").set_input_files(file)
        expect(tab.page.get_by_text("not a Sunfade project file")).to_have_count(count)
    assert names(tab) == ["Sample"]


def test_the_tour_leads_through_an_example(new_tab, sample_server):
    tab = new_tab(sample_server).new_project("Mine").go("Projects").click("Tour")
    expect(tab.page.locator("h1")).to_have_text("Data")
    expect(tab.page.locator("#switcher")).to_have_value("Sample")
    assert tab.click("Next").headline() == "Area 4"
    expect(tab.page.locator("#tour")).to_contain_text("Step 2 of 2")
    expect(tab.click("Finish").page.locator("#tour")).to_be_hidden()


def test_a_drawing_of_the_old_page_that_arrives_late_does_not_stay(tab):
    def hold_back(route):
        call = route.request.post_data_json
        if "frame.data" in call["output"] and call["inputs"][0]["value"] == "/projects":
            held.append(route)
        else:
            route.continue_()

    held = []
    tab.open("/projects").page.route("**/_dash-update-component*", hold_back)
    tab.page.get_by_role("button", name="Create", exact=True).click()
    expect(tab.page.locator("h1")).to_have_text("Data")
    for route in held:
        route.continue_()
    tab.page.wait_for_timeout(200)
    expect(tab.wait().page.locator("h1")).to_have_text("Data")
