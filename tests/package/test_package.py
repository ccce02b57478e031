"""Installs and packages the build in MINREG_BUILD, and builds outside projects against minreg."""

import os
import shutil
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("MINREG_BUILD", ROOT / "build"))
LIBRARY_PARTS = ["cmake", "include", "dag", "formats", "heuristics", "search", "cp", "parallel"]
OTHER_PARTS = ["cli", "examples", "tests", "bench"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def inherited_options():
    """The options that decide the objects, so that ccache already has them."""
    names = ("CMAKE_BUILD_TYPE:", "CMAKE_CXX_COMPILER:", "CMAKE_CXX_COMPILER_LAUNCHER:")
    names += ("CMAKE_CXX_FLAGS:", "CMAKE_UNITY_BUILD:", "MINREG_WERROR:")
    lines = (BUILD / "CMakeCache.txt").read_text().splitlines()
    return [f"-D{line}" for line in lines if line.startswith(names)]


def solve_in_outside_project(project, build, *options):
    source = f"-DPROGRAM_SOURCE={ROOT / 'examples/solve_block.cpp'}"
    run("cmake", "-S", HERE / project, "-B", build, source, *inherited_options(), *options)
    environment = os.environ | {"CCACHE_BASEDIR": str(build / "minreg")}
    run("cmake", "--build", build, "--parallel", str(os.cpu_count()), env=environment)
    assert run(build / "program").startswith("pressure 6 -> 3, optimal\n")


def check_installation(prefix, scratch):
    assert "proved optimal" in run(prefix / "bin/minreg", "solve", ROOT / "examples/shade.dag")
    assert sorted(os.listdir(prefix / "include/minreg")) == sorted(
        os.listdir(ROOT / "include/minreg")
    )
    solve_in_outside_project("installed", scratch, f"-DCMAKE_PREFIX_PATH={prefix}")


def test_an_installation_serves_find_package_after_a_move(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")
    check_installation(prefix, tmp_path / "build")


def test_the_debian_package_holds_an_installation_and_names_its_dependencies(tmp_path):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", cwd=tmp_path)
    [package] = tmp_path.glob("minreg_*.deb")
    dependencies = run("dpkg-deb", "--field", package, "Depends")
    assert "libgecode-dev" in dependencies
    assert "libstdc++6" in dependencies
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    check_installation(tmp_path / "root/usr", tmp_path / "build")


def commit_working_tree(repository):
    """The test is of the sources as they stand, committed or not."""
    for part in LIBRARY_PARTS + OTHER_PARTS:
        shutil.copytree(ROOT / part, repository / part)
    shutil.copy(ROOT / "CMakeLists.txt", repository)
    alone = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    alone["GIT_CONFIG_GLOBAL"] = os.devnull
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@invalid"]
    run(*git, "init", "--initial-branch=main", env=alone)
    run(*git, "add", ".", env=alone)
    run(*git, "commit", "--message=Sources", env=alone)


def test_fetch_content_builds_the_library_alone(tmp_path):
    repository, build = tmp_path / "repository", tmp_path / "build"
    commit_working_tree(repository)
    url = f"-DMINREG_URL={repository.as_uri()}"
    solve_in_outside_project("fetched", build, "-GUnix Makefiles", url)
    assert (build / "minreg/build/libminreg.a").exists()
    assert not [part for part in OTHER_PARTS if (build / "minreg/build" / part).exists()]
